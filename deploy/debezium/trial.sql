-- Columns with SORMAS's own names and types, and a few made-up rows, for trying the connector without SORMAS.
-- The defaults are here only to keep the rows short.
CREATE TABLE person (
    id bigint PRIMARY KEY,
    uuid varchar(36) NOT NULL,
    lastname varchar(512),
    sex varchar(255),
    approximateage integer,
    approximateagetype varchar(255),
    occupationtype varchar(255)
);
CREATE TABLE cases (
    id bigint PRIMARY KEY,
    person_id bigint NOT NULL REFERENCES person,
    reportdate timestamp NOT NULL DEFAULT localtimestamp,
    caseclassification varchar(255) NOT NULL DEFAULT 'CONFIRMED',
    disease varchar(255) DEFAULT 'MEASLES',
    responsibledistrict_id bigint,
    reportlat double precision,
    reportlon double precision,
    deleted boolean,
    duplicateof_id bigint REFERENCES cases
);
CREATE TABLE contact (
    id bigint PRIMARY KEY,
    caze_id bigint REFERENCES cases,
    person_id bigint NOT NULL REFERENCES person,
    disease varchar(255) DEFAULT 'MEASLES',
    reportdatetime timestamp NOT NULL DEFAULT localtimestamp,
    lastcontactdate timestamp,
    relationtocase varchar(255),
    contactclassification varchar(255) DEFAULT 'CONFIRMED',
    resultingcase_id bigint REFERENCES cases,
    deleted boolean
);
CREATE TABLE eventparticipant (
    id bigint PRIMARY KEY,
    event_id bigint,
    person_id bigint NOT NULL REFERENCES person,
    creationdate timestamp NOT NULL DEFAULT localtimestamp,
    deleted boolean
);

-- Sixty farmers who are unrelated cases, and seven butchers, of whom three are cases so far.
INSERT INTO person
SELECT n, 'PERSON-' || n, 'Surname ' || n, CASE WHEN n % 2 = 0 THEN 'FEMALE' ELSE 'MALE' END, 20 + 9 * (n % 6), 'YEARS',
       CASE WHEN n <= 7 THEN 'BUTCHER' ELSE 'FARMER' END
FROM generate_series(1, 67) AS n;
INSERT INTO cases (id, person_id) SELECT 100 + n, n FROM generate_series(1, 67) AS n WHERE n NOT BETWEEN 4 AND 7;
INSERT INTO contact (id, caze_id, person_id, relationtocase) SELECT n, 101, n, 'OTHER' FROM generate_series(2, 7) AS n;
