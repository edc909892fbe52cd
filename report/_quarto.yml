# Both engines read this file. To render with Quarto yourself, see README.md.
project:
  type: default
  render: [index.qmd]

engine: markdown
metadata-files: [_study.yml]
lang: en-GB
bibliography: references.bib
link-citations: true
filters:
  - {at: pre-ast, path: theme/report.lua}
  - {at: pre-ast, path: theme/word.lua}

format:
  html:
    template: theme/report.html
    css: theme/report.css
    theme: none
    minimal: true
    embed-resources: true
    html-math-method: mathml
    toc: true
    toc-depth: 2
  typst:
    template: theme/report.typ
    citeproc: true
    syntax-highlighting: idiomatic
  docx:
    template: theme/report.openxml
    reference-doc: theme/reference.docx
