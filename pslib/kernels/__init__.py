"""The compiled simulator. Start with `loop`, which the other modules plug into."""
