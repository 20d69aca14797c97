name: Predictive regression paper
description: >
  A short paper on return predictability, from the data to its tables and figure.
create_dir: false
