format: jb-book
root: book/index
parts:
  - caption: Studies
    chapters:
      - file: notebooks/tbeam
  - caption: Reference
    chapters:
      - file: notebooks/ledger
      - file: book/commands
      - file: book/python
      - file: book/api
      - file: book/references
