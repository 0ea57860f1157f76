# A real ocean that varies from year to year: NOAA's monthly sea surface temperature, ERSST.
# docs/dated-sst.md says where to get the file. It has no depths, so only SST is tested.
run: dated_sst
tracks: {seasons: [1980, 2023]}  # narrow them if your file ends sooner
ocean: {source: file, path: sst.mnmean.nc, name: ERSST}
