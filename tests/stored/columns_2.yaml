# The tables and columns that commit cfff862 added to those of columns_1.yaml.
tracks.csv: change_6h_kt change_12h_kt day_of_year prior_speed_kt sst_c d26_m tchp_kj_cm2 t100_c prior_mld_m prior_sss prior_sst_c prior_d26_m prior_tchp_kj_cm2 prior_t100_c
tables/explorer_cdfs.csv: section state hours cdf null_cdf pooled_within data
tables/explorer_storms.csv: section state storm_id name season transitions into_ri data
tables/explorer_tracks.csv: storm_id name season time lat lon intensity_kt ri box_blt_intensity box_ild_intensity box_speed_intensity box_blt_ild data
tables/fig_life_cycle.csv: model source hours cdf low high storms data
tables/fig_life_cycle_lives.csv: quantity model estimate low high gap gap_low gap_high storms note data
tables/fig_life_cycle_scores.csv: model added predictor against log_likelihood log_likelihood_low log_likelihood_high log_likelihood_gain log_likelihood_gain_low log_likelihood_gain_high skill skill_low skill_high skill_gain skill_gain_low skill_gain_high steps cases events seasons note data
tables/fig_markov_check_changes.csv: last_change_kt pairs storms next_change_kt low high data
tables/fig_markov_check_memory.csv: given hours pairs storms correlation low high data
tables/fig_null.csv: excess excess_low excess_high note
tables/fig_null_classes.csv: section axis source observed null_mean null_low null_high p p_adjusted transitions storms hours smallest_p_adjusted excess excess_low excess_high note data
tables/fig_null_trends.csv: per excess excess_low excess_high note
tables/fig_onset.csv: predictor adjustment per odds_ratio low high p onsets storms p_adjusted log_error detectable cases adjusted_for note data
tables/fig_onset_anomaly.csv: predictor adjustment per odds_ratio low high p onsets storms p_adjusted log_error detectable cases adjusted_for note data
tables/fig_onset_chance.csv: axis source chance low high expected fixes rises storms hours data
tables/fig_onset_chance_trends.csv: axis per slope low high p p_adjusted note data
tables/fig_onset_given.csv: predictor adjustment per odds_ratio low high p onsets storms p_adjusted log_error detectable cases adjusted_for note data
tables/fig_pathways.csv: storms note
tables/fig_pathways_chances.csv: section state storms hours chain chain_low chain_high observed observed_low observed_high note data
tables/fig_pathways_routes.csv: section rank route share cumulative ever_ri data
tables/fig_skill.csv: predictor note
