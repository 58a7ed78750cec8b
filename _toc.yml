format: jb-book
root: book/index
parts:
  - caption: Lessons
    chapters:
      - file: notebooks/reliability
      - file: notebooks/sampling
  - caption: Studies
    chapters:
      - file: notebooks/tbeam
  - caption: Your own structure
    chapters:
      - file: book/assess
      - file: book/python
  - caption: Reference
    chapters:
      - file: notebooks/ledger
      - file: book/commands
      - file: book/formats
      - file: book/api
      - file: book/references
