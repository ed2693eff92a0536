# What the rules need, at the versions of constraints.txt.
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
  - pyarrow=26.0.1
  - python-calamine=0.11.0
  - python-fastjsonschema=2.22.3
  - pyyaml=6.0.5
  - rdata=1.1.0
  - scipy=1.17.1
  - xlsxwriter=3.3.6
