# The tables and columns that commit a5fbcfc added to those of the earlier files.
tables/fig_onset.csv: sample_storms sample_onsets base base_odds_ratio base_low base_high pooled_basins taken_as age_days caution
tables/fig_onset_anomaly.csv: sample_storms sample_onsets base base_odds_ratio base_low base_high pooled_basins taken_as age_days caution
tables/fig_onset_chance_trends.csv: taken_as age_days caution
tables/fig_onset_given.csv: sample_storms sample_onsets base base_odds_ratio base_low base_high pooled_basins taken_as age_days caution
tables/fig_pathways_routes.csv: description
tables/fig_pathways_skill.csv: section hours skill skill_low skill_high box_skill box_skill_low box_skill_high passed cases events seasons states note data
tables/fig_robustness.csv: predictor adjustment per odds_ratio low high p onsets storms p_adjusted log_error detectable cases adjusted_for note sample_storms sample_onsets base base_odds_ratio base_low base_high pooled_basins taken_as age_days caution variant data
tables/fig_robustness_placebo.csv: predictor maps as_strong significant data
tables/fig_skill.csv: base_skill storms sample_storms sample_events taken_as age_days caution
