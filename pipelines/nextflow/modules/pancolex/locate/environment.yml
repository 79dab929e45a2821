channels:
  - local
  - conda-forge
dependencies:
  - pancolex=0.1.0
