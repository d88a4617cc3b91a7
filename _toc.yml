format: jb-book
root: nbs/index
parts:
  - caption: "I. The method"
    chapters:
      - file: nbs/method/idea
      - file: nbs/method/basis
      - file: nbs/method/model
      - file: nbs/method/links
      - file: nbs/method/families
      - file: nbs/method/sums
      - file: nbs/method/steps
      - file: nbs/method/results
      - file: nbs/method/descent
      - file: nbs/method/gd
      - file: nbs/method/vi
      - file: nbs/method/convergence
      - file: nbs/method/real_data
      - file: nbs/method/lanes
      - file: nbs/method/kernels
      - file: nbs/method/compiled
  - caption: "II. The paper's experiments"
    chapters:
      - file: nbs/paper/simulation
      - file: nbs/paper/metrics
      - file: nbs/paper/trials
      - file: nbs/paper/table1
      - file: nbs/paper/table2
      - file: nbs/paper/report
      - file: nbs/paper/reproduce
      - file: nbs/paper/records
  - caption: "III. In practice"
    chapters:
      - file: nbs/practice/estimators
      - file: nbs/practice/reading
      - file: nbs/practice/plots
      - file: nbs/practice/constraints
      - file: nbs/practice/uncertainty
      - file: nbs/practice/bootstrap
      - file: nbs/practice/storage
  - caption: "III, continued. Inside the estimators"
    chapters:
      - file: nbs/practice/columns
      - file: nbs/practice/inputs
      - file: nbs/practice/splines
      - file: nbs/practice/terms
      - file: nbs/practice/information
      - file: nbs/practice/smoothing
      - file: nbs/practice/scoring
      - file: nbs/practice/first_order
      - file: nbs/practice/candidates
      - file: nbs/practice/growing
      - file: nbs/practice/fitted
      - file: nbs/practice/training
      - file: nbs/practice/base
  - caption: "III, continued. At scale"
    chapters:
      - file: nbs/method/minibatches
      - file: nbs/method/threads
      - file: nbs/practice/large
      - file: nbs/practice/streams
      - file: nbs/method/clusters
  - caption: "IV. Studies"
    chapters:
      - file: nbs/studies/concrete
      - file: nbs/studies/visits
      - file: nbs/studies/spectra
      - file: nbs/studies/flights
      - file: nbs/studies/benchmarks
      - file: nbs/studies/which_basis
      - file: nbs/studies/sample_size
  - caption: Reference
    chapters:
      - file: nbs/reference/api
      - file: nbs/reference/notation
      - file: nbs/reference/formats
      - file: nbs/reference/limits
      - file: nbs/reference/datasets
      - file: nbs/reference/bibliography
  - caption: For contributors
    chapters:
      - file: nbs/reference/contributing
      - file: nbs/reference/publishing
      - file: nbs/method/checks
      - file: nbs/reference/files
      - file: nbs/reference/figures
      - file: nbs/reference/players
