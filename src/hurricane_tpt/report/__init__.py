"""What a run says about itself: its `provenance`, and the one `page` that holds everything."""
