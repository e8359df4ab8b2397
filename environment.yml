# For conda users: conda env create -f environment.yml, from this folder.
# A test holds these packages and bounds to those of pyproject.toml.
name: lifebooks
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - dask>=2024.8
  - defusedxml>=0.7
  - distributed>=2024.8
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - markupsafe>=2.1
  - matplotlib>=3.9
  - nbconvert>=7.16.5
  - nbformat>=5.10
  - nbval>=0.11
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - papermill>=2.6
  - psutil>=6.0
  - pillow>=10.0
  - pyarrow>=17.0
  - pytest>=8.3
  - pytest-xdist>=3.6
  - pyyaml>=6.0
  - rich>=13.7
  - scipy>=1.14
  - statsmodels>=0.14.4
  - threadpoolctl>=3.5
  - xlrd>=2.0
  - xlsxwriter>=3.2
  - pip
  - pip:
      - django-static-mathjax>=3.2.2,<4
      - playwright>=1.48
      - pymort>=2.0
      - python-calamine>=0.3
      - --editable .
