# Used only with --sdm conda. List first the channel into which you built packaging/conda.
channels:
  - local
  - conda-forge
dependencies:
  - pancolex=0.1.0
