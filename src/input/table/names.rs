//! The usual names of columns, in order of preference, as [`plain`] spells them.

pub const ID: &[&str] = &[
    "id",
    "caseid",
    "patientid",
    "personid",
    "uuid",
    "caseno",
    "casenumber",
    "patientno",
    "patientnumber",
    "epidnumber",
    "contactid",
    "recordid",
    "case",
    "patient",
    "infectee",
    "infecteeid",
];
/// What other tools call the columns of a partition.
pub const NODE: &[&str] = &["node", "vertex", "name"];
pub const CLUSTER: &[&str] = &["cluster", "community", "membership"];
pub const INFECTOR: &[&str] = &[
    "infectedby",
    "infectedbyid",
    "infector",
    "infectors",
    "infectorid",
    "sourcecase",
    "sourcecaseid",
    "sourceid",
    "indexcase",
    "indexcaseid",
    "contractedfrom",
    "sourceofinfection",
    "infectionsource",
];
pub const SOURCE: &[&str] = &[
    "source",
    "from",
    "infector",
    "sourceuuid",
    "sourceid",
    "fromid",
    "infectorid",
    "infectedby",
    "sourcecase",
    "indexcase",
    "caseid",
    "case",
];
pub const TARGET: &[&str] =
    &["target", "to", "infectee", "targetuuid", "targetid", "toid", "infecteeid", "contactid", "contact"];
pub const SETTING: &[&str] = &[
    "setting",
    "venue",
    "exposuresetting",
    "exposurevenue",
    "exposuresite",
    "exposurelocation",
    "placeofexposure",
];
pub const TIME: &[&str] = &[
    "time",
    "date",
    "datetime",
    "timestamp",
    "contactdate",
    "dateofcontact",
    "lastcontactdate",
    "dateoflastcontact",
    "confirmeddate",
    "dateconfirmed",
    "dateofconfirmation",
    "reportdate",
    "reportdatetime",
    "dateofreporting",
    "datereported",
    "diagnosisdate",
    "onset",
    "onsetdate",
    "dateofonset",
    "dateonset",
    "symptomonsetdate",
];
/// A plain `id` is left out: it is often a row number, which the next file would use again.
pub const MEETING_ID: &[&str] = &["uuid", "linkid", "relationshipid"];
pub const WEIGHT: &[&str] = &["weight", "strength"];
pub const LAT: &[&str] = &["lat", "latitude"];
pub const LON: &[&str] = &["lon", "long", "lng", "longitude"];

/// Words that mark a column as personal, as free text, or as no trait of the case.
const NOT_CATEGORIES: &[&str] = &[
    "id",
    "uuid",
    "no",
    "number",
    "tel",
    "mobile",
    "dob",
    "lat",
    "lon",
    "long",
    "latitude",
    "longitude",
    "x",
    "y",
    "truth",
    "cluster",
    "by",
    "time",
    "date",
    "onset",
    "zip",
    "postal",
    "kin",
    "nom",
    "nome",
    "nombre",
    "naam",
    "prenom",
    "prénom",
    "cognome",
    "sobrenome",
    "имя",
    "фамилия",
    "фио",
    "text",
    "details",
    "reason",
    "url",
];
const NOT_CATEGORY_STEMS: &[&str] = &[
    "name",
    "phone",
    "email",
    "address",
    "street",
    "note",
    "comment",
    "remark",
    "description",
    "passport",
    "birth",
    "uuid",
    "visualid",
    "locationid",
    "apellido",
    "contactof",
    "linkedto",
    "relatedto",
    "이름",
    "성명",
    "姓名",
    "氏名",
    "اسم",
];
/// Traits that may have nearly as many values as a short list has rows.
const TRAITS: &[&str] = &[
    "occupation",
    "job",
    "profession",
    "employer",
    "workplace",
    "school",
    "hospital",
    "facility",
    "nationality",
    "country",
    "region",
    "province",
    "district",
    "city",
    "town",
    "village",
];

/// A header in lower case, without spaces or punctuation.
pub fn plain(header: &str) -> String {
    header.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Splits `dateOfOnset` and `date_of_onset` alike.
fn words(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (c, before) in header.chars().zip(std::iter::once(' ').chain(header.chars())) {
        spaced.extend((c.is_uppercase() && before.is_lowercase()).then_some(' '));
        spaced.push(c);
    }
    spaced.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase).collect()
}

/// For `occupation` or `School name`.
pub fn is_usual_trait(header: &str) -> bool {
    let mut words = words(header);
    words.retain(|word| !["", "name", "of"].contains(&word.as_str()));
    matches!(&words[..], [word] if TRAITS.contains(&word.as_str()))
}

pub fn may_be_category(header: &str) -> bool {
    let plain = plain(header);
    is_usual_trait(header)
        || !plain.is_empty()
            && !NOT_CATEGORY_STEMS.iter().any(|stem| plain.contains(stem))
            && !words(header).iter().any(|word| NOT_CATEGORIES.contains(&word.as_str()))
}

/// For a date column that has none of the usual names.
pub fn may_be_time(header: &str) -> bool {
    let is_of_something_else = ["birth", "death", "deceased", "release", "discharge", "outcome", "end"];
    let words = words(header);
    words.iter().any(|word| word == "date")
        && !words.iter().any(|word| is_of_something_else.iter().any(|stem| word.starts_with(stem)))
}

/// For `source_gender` in a table of links: which end it describes, and the attribute.
pub fn end_attribute(header: &str) -> Option<(usize, &str)> {
    let (end, attribute) = header.split_once(['_', ' ', '.'])?;
    ["source", "target"].iter().position(|name| name.eq_ignore_ascii_case(end)).map(|end| (end, attribute))
}
