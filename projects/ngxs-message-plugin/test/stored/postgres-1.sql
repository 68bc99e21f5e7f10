-- A table of postgresStorage() in its first layout. Every later release must open it, so never change it.
CREATE TABLE ngxs_states (
  name bytea NOT NULL,
  kind text NOT NULL,
  slice bytea NOT NULL,
  revision bigint,
  data bytea NOT NULL,
  PRIMARY KEY (name, kind, slice)
);

INSERT INTO ngxs_states (name, kind, slice, revision, data) VALUES
  ('desk', 'head', '', 1843, '{"format":1,"version":3,"store":"first","slices":["count","\\ud800","b\303\274ro"]}'),
  ('desk', 'slice', 'b\303\274ro', NULL, '"\360\237\230\200"'),
  ('desk', 'slice', 'count', NULL, '42'),
  ('desk', 'slice', '\xfffe00d8', NULL, '\xfffe220000dc2200');
