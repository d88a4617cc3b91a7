"""The parts of the site that answer the reader."""

import re

import pytest
from playwright.sync_api import expect


def outlines(page):
    paths = page.locator(".gaimbook-player [data-frames]")
    return paths.evaluate_all("(paths) => paths.map((path) => path.getAttribute('d'))")


def share_explained(page):
    return int(
        re.search(r"(\d+)%", page.locator(".gaimbook-player output").inner_text())[1]
    )


def test_the_front_door_opens_on_the_landing_page(page, site):
    page.goto(site)
    expect(page.locator("article h1")).to_contain_text("gaimbook")


def test_search_finds_the_variational_inequality(page, site, traffic):
    page.goto(f"{site}nbs/index.html")
    page.locator("button.search-button__button:visible").first.click()
    page.keyboard.type("variational inequality\n")
    page.locator("#search-results a[href*='method/vi.html']").first.click()
    expect(page.locator("article h1")).to_contain_text("variational inequality")
    assert traffic == []


def test_turning_the_index_finds_the_ridge(page, site):
    page.goto(f"{site}nbs/method/idea.html")
    before = outlines(page)
    assert share_explained(page) < 30
    page.get_by_role("slider", name="Angle").fill("65")
    expect(page.locator(".gaimbook-player output")).to_contain_text("130°")
    assert share_explained(page) > 90
    assert before and all(old != new for old, new in zip(before, outlines(page)))


@pytest.mark.parametrize("name", ["method/idea", "method/descent"])
def test_a_figure_plays_pauses_and_starts_again(name, page, site, traffic):
    page.goto(f"{site}nbs/{name}.html")
    page.clock.install()
    player = page.locator(".gaimbook-player")
    slider, before = player.get_by_role("slider"), outlines(page)
    player.get_by_role("button", name="Play").click()
    page.clock.run_for(1500)
    player.get_by_role("button", name="Pause").click()
    paused = slider.input_value()
    page.clock.run_for(1500)
    assert slider.input_value() == paused != "0" and outlines(page) != before

    player.get_by_role("button", name="Play").click()
    page.clock.run_for(60_000)
    expect(slider).to_have_value(slider.get_attribute("max"))
    expect(player.get_by_role("button")).to_have_text("Play")
    slider.press("Home")
    assert outlines(page) == before and traffic == []
