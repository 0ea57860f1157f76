# Every storm of every basin, for fig_basins. Runs offline.
run: global
region: {lon: [-180, 180], lat: [-50, 50]}
domain: {lon: [-180, 180], lat: [-50, 50]}
chains:
  boxes:
    blt_m: [0, 5, 10, 15, 20, 30, 60]
    ild_m: [10, 25, 40, 55, 70, 85, 100, 150]
onset:  # the record of RI has a trend, so the year is adjusted for too
  adjust_for: [intensity_kt, change_12h_kt, lat, day_of_year, speed_kt, season]
figures: {map_date: "1999-09-15"}
