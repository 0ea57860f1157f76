# The 4-D space that the paper defines, and a plane cut into Voronoi cells. Runs offline.
run: four_dimensions
chains:
  sections:
    full:
      columns: [blt_m, ild_m, intensity_kt, speed_kt]
    salinity_speed:
      columns: [sss, speed_kt]
      voronoi: 25
      outside_fraction: 0.02
statistics: {resamples: 200}  # the 4-D chain has many more states than a plane
