# Two questions of one's own, on the bundled data. docs/guides/questions.md explains them.
run: questions
questions:
  # Does heat content matter given SST, for weak and for strong storms, at three thresholds?
  heat:
    predictor: tchp_kj_cm2
    given: [sst_c]
    by: {intensity_kt: [64]}
    threshold_kt: [25, 30, 35]
  # Does RI begin more readily where there is a barrier layer at all?
  presence: {predictor: blt_m, bands: [5]}
labels:
  tchp_kj_cm2: {name: heat content}
