# What the rules need, at versions from conda-forge with which the example was run.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - h5py=3.16.0
  - jinja2=3.1.6
  - matplotlib-base=3.11.2
  - numpy=2.4.6
  - pandas=2.3.3
  - pillow=12.3.0
  - pyarrow=25.0.0
  - python-calamine=0.6.1
  - python-fastjsonschema=2.22.2
  - pyyaml=6.0.3
  - rdata=1.1.0
  - scipy=1.17.1
  - xlsxwriter=3.2.9
