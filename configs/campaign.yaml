# Twenty-two heads in turn, and their comparison.
lambert: 1
campaign:
  experiment: cosine-sweep.yaml
  instruments: campaign-heads.csv  # or a list of {model: ..., serial: ...}
analysis: analysis/standard.yaml
