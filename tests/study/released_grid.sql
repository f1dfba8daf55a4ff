-- The store that fxmodel 0.1.0 (ffca3bb) wrote for the study in test_grid.py that reads this file.
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE results (identity TEXT PRIMARY KEY, result TEXT);
INSERT INTO "results" VALUES('204b08e51a18b821c9b6','{"design_rate_bps": 1317422.492031441, "float_rate_bps": 1269939.1011317263, "fixed_rate_bps": 943462.1113817081, "fixed_loaded_bps": 840000.0, "loss_percent": 25.708082337103654, "error_percent": 2.6493265258002596, "overflow_count": 0}');
INSERT INTO "results" VALUES('4afabb38c19e3552867d','{"design_rate_bps": 1317422.492031441, "float_rate_bps": 1269939.1011317263, "fixed_rate_bps": 1172130.2901157627, "fixed_loaded_bps": 1044000.0, "loss_percent": 7.701850500453108, "error_percent": 2.0570203946682506, "overflow_count": 0}');
COMMIT;
