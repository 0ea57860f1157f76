# Memory as an axis: the wind's change over the last 6 h or 12 h. Runs offline.
run: memory
chains:
  sections:
    memory_6h:  # falling, steady, rising by 5 kt, and by more
      columns: [change_6h_kt, intensity_kt]
    memory_12h:
      columns: [change_12h_kt, intensity_kt]
      boxes: {change_12h_kt: [-.inf, -7.5, -2.5, 2.5, 7.5, 17.5, .inf]}
ri: {window: backward}  # a centred flag looks ahead, and so knows more than any memory
