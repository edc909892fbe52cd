# `longevity run` copies this project and adds _study.yml, _variables.yml, _chapters.qmd,
# _warnings.qmd, exhibits/, passages/ and figures/ from the run.
project:
  type: default
  render: [index.qmd]

metadata-files: [_study.yml]
lang: en-GB
bibliography: references.bib
link-citations: true
filters:
  - {at: pre-ast, path: theme/report.lua}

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
    keep-typ: true
    syntax-highlighting: idiomatic
