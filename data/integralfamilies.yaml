# A one-loop triangle with one more propagator than it has scalar products.
integralfamilies:
  - name: "tri"
    loop_momenta: [k]
    propagators:
      - ["k", 0]
      - ["k+p1", 0]
      - ["k+p1+p2", 0]
      - ["k", "m2"]
