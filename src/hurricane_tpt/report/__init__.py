"""What a run says about itself: its `answer`, its `provenance`, and the `page` that holds all."""
