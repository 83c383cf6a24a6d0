# The signal at each point, less its dark and over the lamp's drift, with a term of the laboratory's own.
lambert: 1
analysis:
  net:
    method: net_signal
    uncertainty:
      terms:
        stray light: {size: 0.02 %, of: largest, distribution: rectangular}
