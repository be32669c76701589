---
# The outputs that `make figures` regenerates, for a CODECHECK. Nobody has made one, so this file
# names no checker, report or certificate. `make sync` writes the manifest.
version: https://codecheck.org.uk/spec/config/1.0/
paper:
  title: "Five papers on the first COVID-19 wave, checked"
  authors:
    - name: "The epilib project"
manifest:
