# For conda and Binder. The versions are those of requirements.lock, which pip installs.
name: epilib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
