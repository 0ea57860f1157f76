# The columns of each table that a run of format version 1 wrote. None may go.
claims.csv: claim paper estimate low high verdict note
tables/fig_cdf_by_class.csv: section source hours cdf error low high resamples_defined transitions storms axis data
tables/fig_cdf_by_density.csv: section source hours cdf error low high resamples_defined transitions storms axis data
tables/fig_heatmap_blt.csv: section state y_axis y x_axis x transitions storms hours cdf error low high resamples_defined data
tables/fig_heatmap_blt_ild.csv: section state y_axis y x_axis x transitions storms hours cdf error low high resamples_defined data
tables/fig_heatmap_ild.csv: section state y_axis y x_axis x transitions storms hours cdf error low high resamples_defined data
tables/fig_heatmap_speed.csv: section state y_axis y x_axis x transitions storms hours cdf error low high resamples_defined data
tables/fig_markov_check.csv: section event source hours chain observed observed_low observed_high gap gap_low gap_high storms p data
tables/fig_markov_check_paths.csv: section source hours chain observed observed_low observed_high gap gap_low gap_high paths data
tables/fig_null.csv: section axis source observed null_mean null_low null_high p p_adjusted transitions storms hours smallest_p_adjusted data
tables/fig_null_trends.csv: section axis observed null_mean null_low null_high p p_adjusted trend data
tables/fig_pathways.csv: section state y_axis y x_axis x y_position x_position in_source stationary forward_committor backward_committor reactive_density remaining_hours current_to_ri current_y current_x rate_per_step transition_hours data
tables/fig_pathways_currents.csv: section state next_state reactive_current effective_current data
tables/fig_pr_to_ri.csv: section state y_axis y x_axis x transitions storms probability error low high resamples_defined data
tables/fig_reactive_path.csv: section hours state y in_source reactive data
tables/fig_ri_probability.csv: section axis source hours fixes chain chain_low chain_high observed observed_low observed_high cdf data
tables/fig_sensitivity.csv: choice variant conclusion estimate low high storms fixes note data
tables/fig_skill.csv: base added brier skill skill_low skill_high gain gain_low gain_high cases events seasons data
tables/fig_skill_reliability.csv: base added predicted observed low high cases data
tables/fig_stat_blt_map.csv: row column lat lon blt_m date data
tables/fig_stat_distributions.csv: variable box lower upper fixes ri_fixes pdf ri_pdf fraction error data
tables/fig_stat_map.csv: lat lon storms ri_storms fraction error data
tables/fig_stat_speed_intensity.csv: y x fixes ri_fixes storms barrier_layer threshold_m y_axis x_axis fraction error data
tables/fig_stat_tracks.csv: storm_id time lat lon data
tables/fig_stationary.csv: section state y_axis y x_axis x transitions storms probability data
tracks.csv: storm_id time lat lon status intensity_kt acceleration_kt_per_day speed_kt ri selected blt_m ild_m mld_m sss name season intensity_class prior_blt_m prior_ild_m
