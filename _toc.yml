format: jb-book
root: book/index
parts:
  - caption: Try it
    chapters:
      - file: book/playground
      - file: book/drive
  - caption: The paper
    chapters:
      - file: book/model
      - file: book/notation
      - file: book/grid_world
      - file: book/mountain_car
      - file: book/conclusion
      - file: book/physics
  - caption: Beyond the paper
    chapters:
      - file: book/perfect_driver
      - file: book/like_for_like
      - file: book/better
  - caption: Manual
    chapters:
      - file: book/own_experiments
      - file: book/own_problem
      - file: book/own_rule
      - file: book/reference
      - file: book/api
      - file: book/speed
      - file: book/building
      - file: book/upgrading
      - file: book/contributing
      - file: book/bibliography
