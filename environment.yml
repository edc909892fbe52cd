# conda env create --file environment.yml && conda activate longevity-report
name: longevity-report
channels:
  - conda-forge
dependencies:
  - python=3.12
  - quarto>=1.7
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .
