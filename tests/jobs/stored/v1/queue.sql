-- A queue in format version 1, which every later plotterd must read or refuse by its version.
PRAGMA user_version = 1;
CREATE TABLE jobs (
    place INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    plotter TEXT NOT NULL,
    title TEXT NOT NULL,
    summary TEXT NOT NULL,
    formats TEXT NOT NULL,
    state TEXT NOT NULL,
    points INTEGER NOT NULL,
    share REAL NOT NULL,
    message TEXT NOT NULL
);
INSERT INTO jobs VALUES (3, '20261221-154501-9f2c', 'desk', 'hill.tif', '{"levels":[20.0,40.0],"paths":2,"points":310,"pen_down_mm":812.5,"pen_up_mm":160.2,"seconds":14.1,"tolerance_mm":0.009952,"device":"HP 7475A","paper":"a4","pens":[1],"notes":[],"warnings":[]}', '["hpgl","svg","png"]', 'interrupted', 120, 0.4, 'Cancelled.');
INSERT INTO jobs VALUES (4, '20261221-154507-01ab', 'axi', 'Åre.svg', '{"levels":[],"paths":1,"points":5,"pen_down_mm":80.0,"pen_up_mm":56.6,"seconds":3.2,"tolerance_mm":0.0125,"device":"AxiDraw V3","paper":"a4","pens":[1],"notes":[],"warnings":[]}', '["ebb","svg","png"]', 'queued', 0, 0.0, '');
