//! SORMAS's habits: everyone has had an earlier case and one of another disease, and a nightly job touches those.
//! One case is archived, contacts are paged by time alone, and dates are midnights in UTC-4.

use serde_json::{Value, json};

use super::world::{BASIC, DAY, Request, Standing, World};

fn list(world: &World, name: &str) -> Vec<Value> {
    let (mut rows, midnight) = (Vec::new(), world.day + DAY / 6);
    for (at, person) in world.people.iter().enumerate() {
        let case = |uuid: &str, disease: &str, class: &str, date: i64, changed: i64| {
            json!({
                "uuid": format!("{uuid}-{}", person.id), "person": {"uuid": person.id, "lastName": "Surname"}, "disease": disease,
                "caseClassification": class, "reportDate": date, "changeDate": changed, "deleted": person.is_deleted,
                "responsibleDistrict": {"caption": world.district}, "epidNumber": format!("V-{at}"),
            })
        };
        match name {
            "persons" => rows.push(json!({"uuid": person.id, "lastName": "Surname", "sex": "MALE", "changeDate": person.changed})),
            "cases" => {
                rows.push(case("CHOLERA", "CHOLERA", "CONFIRMED", midnight, person.changed + 2));
                if person.standing != Standing::Contact {
                    let class = if person.standing == Standing::Case { "CONFIRMED" } else { "NO_CASE" };
                    rows.push(case("CASE", "MEASLES", class, midnight, person.changed));
                    // Only a part of it changed, so its own date is old.
                    let mut earlier = case("EARLIER", "MEASLES", "NO_CASE", midnight - 20 * DAY, midnight - 20 * DAY);
                    earlier["partChanged"] = (person.changed + 1).into();
                    rows.push(earlier);
                }
            }
            _ => {}
        }
    }
    for link in world.links.iter().filter(|_| name == "contacts") {
        let [source, target] = link.ends.map(|end| &world.people[end].id);
        rows.push(json!({
            "uuid": link.id, "caze": {"uuid": format!("CASE-{source}")}, "person": {"uuid": target}, "disease": "MEASLES",
            "reportDateTime": world.day, "lastContactDate": midnight, "changeDate": link.changed, "deleted": link.is_deleted,
        }));
    }
    rows
}

pub fn answer(world: &mut World, request: &Request) -> Result<Value, u16> {
    world.admit(request.authorization == BASIC)?;
    let path: Vec<&str> = request.path.strip_prefix("/sormas-rest/").ok_or(404u16)?.split('/').collect();
    let mut rows = list(world, path[0]);
    let is_listed = |uuid: &Value| request.body.as_array().is_some_and(|uuids| uuids.contains(uuid));
    let key = |row: &Value| (row["changeDate"].as_i64().unwrap(), row["uuid"].as_str().unwrap().to_string());
    match path[1..] {
        ["query"] => rows.retain(|row| is_listed(&row["uuid"])),
        ["query", "persons"] => rows.retain(|row| is_listed(&row["person"]["uuid"])),
        ["deleted", since] => {
            rows.retain(|row| row["deleted"] == true && key(row).0 >= since.parse().unwrap());
            rows = rows.iter().map(|row| row["uuid"].clone()).collect();
        }
        ["all", since, size, last] => {
            let is_by_time_alone = path[0] == "contacts" || last == "NO_LAST_SYNCED_UUID";
            let cursor = (since.parse().unwrap(), if is_by_time_alone { "~" } else { last }.to_string());
            let archived = &world.people[world.links[0].ends[0]];
            let is_archived = path[0] == "cases" && archived.changed == world.day + DAY;
            rows.retain(|row| !is_archived || row["person"]["uuid"] != archived.id);
            rows.retain(|row| {
                row["deleted"] != true && (key(row) > cursor || row["partChanged"].as_i64() > Some(cursor.0))
            });
            rows.sort_by_key(key);
            rows.truncate(size.parse().unwrap());
        }
        ["indexList"] if !request.body["criteria"]["newCaseDateType"].is_null() => return Err(400),
        ["indexList"] => {
            let is_for_all = request.body["criteria"]["caseClassification"].is_null();
            return Ok(json!({"totalElementCount": if is_for_all { world.cases() } else { 0 }}));
        }
        _ => return Err(404),
    }
    Ok(rows.into())
}
