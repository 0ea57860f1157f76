# Cyclones of the Bay of Bengal, with its fresh surface water. Runs offline.
run: bay_of_bengal
region:
  polygon: [[80, 5], [98, 5], [98, 16], [91, 23], [87, 22], [80, 15]]
domain: {lon: [75, 102], lat: [0, 26]}
chains:
  boxes:
    speed_kt: [0, 3, 6, 9, 12, 20]
figures: {map_date: "1999-10-28"}
