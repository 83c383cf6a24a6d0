# A method written in Python.
lambert: 1
analysis:
  cosine: {method: cosine_response}
  bands:
    method: external
    command: [python3]
    script: data/error_bands.py
    from: cosine
    parameters: {split_deg: 65}
    time_limit: 30 s
