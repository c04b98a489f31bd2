"""Makes the weights of hearing/held_pitch.py."""
