"""The keys of study.toml, by topic. `study.Study` puts them together."""
