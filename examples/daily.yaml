# Daily ORAS5, sampled before the storm has stirred it. Needs the "daily" extra and an account.
run: daily
tracks: {source: hurdat2, seasons: [1993, 2023]}
ocean: {source: oras5_daily, days_before: 3}
