# The standard results, judged against limits. If one fails, the exit status is 4.
lambert: 1
include: standard.yaml
analysis:
  verdict:
    method: acceptance
    from: cosine
    limits:
      - {within: 2 %, to: 60 deg}
      - {within: 12 %, from: 60 deg, to: 80 deg}
    results:
      - {stage: f2, name: f2_pct, at_most: 3}
    guard_factor: 1
