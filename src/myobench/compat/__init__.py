"""Import paths and signatures of earlier releases. No other code imports this package."""
