format: jb-book
root: book/index
parts:
  - caption: Lessons
    chapters:
      - file: notebooks/reliability
      - file: notebooks/sampling
      - file: notebooks/section
      - file: notebooks/partial-factors
  - caption: Studies
    chapters:
      - file: notebooks/tbeam
      - file: notebooks/dual-performance
      - file: notebooks/foundation
      - file: notebooks/phwr
  - caption: Your own structure
    chapters:
      - file: book/assess
      - file: book/calibrate
      - file: book/shell
      - file: book/python
  - caption: Reference
    chapters:
      - file: notebooks/ledger
      - file: book/commands
      - file: book/formats
      - file: book/api
      - file: book/references
