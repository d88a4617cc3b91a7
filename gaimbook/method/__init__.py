"""The paper's method, literally: bases, links, families and the descent loop."""
