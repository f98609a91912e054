DELAYS = "--delay-probability 0.4 --delay-factor 0.5"
