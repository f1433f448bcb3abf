# For conda: run `conda env create -f environment.yml` in this folder.
name: altkit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.15
  - pandas>=2.2.2
  - statsmodels>=0.14.2
  - matplotlib>=3.9
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - joblib>=1.4
  - tqdm>=4.66
  - openpyxl>=3.1.3
  - xlrd>=2.0.1
  - pip
  - pip:
      - odfdo>=3.20
      - -e .
