# Typhoons that cross the western Pacific warm pool. Runs offline.
run: western_pacific
region: {lon: [130, 160], lat: [5, 20]}
domain: {lon: [100, 190], lat: [0, 40]}
chains:
  boxes:
    blt_m: [0, 5, 10, 15, 20, 30, 50]
    ild_m: [10, 25, 40, 55, 70, 85, 100, 130]
figures: {map_date: "1999-09-15"}
