//! Go.Data's habits: one token at a time, `deleted` beside `where`, and dates that are midnights in UTC+3.

use serde_json::{Value, json};

use super::world::{DAY, Request, Standing, World, iso};

fn matches(row: &Value, condition: &Value) -> bool {
    condition.as_object().into_iter().flatten().all(|(field, test)| {
        match (field.as_str(), row[field].as_str()) {
            ("and", _) => test.as_array().unwrap().iter().all(|part| matches(row, part)),
            ("or", _) => test.as_array().unwrap().iter().any(|part| matches(row, part)),
            (_, own) if test["gt"].is_string() => own > test["gt"].as_str(),
            (_, own) if test["gte"].is_string() => own >= test["gte"].as_str(),
            _ => row[field] == *test,
        }
    })
}

pub fn answer(world: &mut World, request: &Request) -> Result<Value, u16> {
    if request.path == "/api/oauth/token" {
        world.admit(request.body["password"] == "hunter2-secret")?;
        world.token += 1;
        return Ok(json!({"access_token": format!("t{}", world.token)}));
    }
    if request.authorization != format!("Bearer t{}", world.token) {
        return Err(401);
    }
    let kind = |at: usize| {
        let kind = if world.people[at].standing == Standing::Contact { "CONTACT" } else { "CASE" };
        format!("LNG_REFERENCE_DATA_CATEGORY_PERSON_TYPE_{kind}")
    };
    let midnight = iso(world.day - DAY / 8);
    // A bulk deletion leaves `updatedAt` as it was.
    let dated = |mut row: Value, is_deleted: bool, changed: i64| {
        (row["deleted"], row[if is_deleted { "dbUpdatedAt" } else { "updatedAt" }]) =
            (is_deleted.into(), iso(changed).into());
        row
    };
    let people = world
        .people
        .iter()
        .enumerate()
        .filter(|(_, it)| !world.lacks_a_right || it.standing != Standing::Contact);
    let people = people.map(|(at, person)| {
        let class = if person.standing == Standing::Discarded { "NOT_A_CASE_DISCARDED" } else { "CONFIRMED" };
        let row = json!({
            "id": person.id, "type": kind(at), "firstName": "Surname", "visualId": format!("V-{at}"), "dateOfReporting": midnight,
            "classification": format!("LNG_REFERENCE_DATA_CATEGORY_CASE_CLASSIFICATION_{class}"), "usualPlaceOfResidenceLocationId": "d1",
        });
        dated(row, person.is_deleted, person.changed)
    });
    let links = world.links.iter().map(|link| {
        let [source, target] = link.ends.map(|end| (&world.people[end].id, kind(end)));
        let persons = json!([{"id": source.0, "type": source.1, "source": true}, {"id": target.0, "type": target.1, "target": true}]);
        dated(json!({"id": link.id, "persons": persons, "contactDate": midnight}), link.is_deleted, link.changed)
    });
    let mut rows: Vec<Value> = match request.path.trim_start_matches("/api/outbreaks/ob-1") {
        "/people" => people.collect(),
        "/relationships" => links.collect(),
        "/contacts" if world.lacks_a_right => return Err(403),
        "/cases" | "/contacts" | "/contacts-of-contacts" | "/events" => Vec::new(),
        "/cases/filtered-count" => return Ok(json!({"count": world.cases()})),
        "/api/locations" => vec![json!({"id": "d1", "name": world.district})],
        "/api/outbreaks" => vec![json!({"id": "ob-1", "name": "Measles"})],
        _ => return Err(404),
    };
    let filter: Value = request.query["filter"].parse().unwrap();
    rows.retain(|row| {
        (filter["deleted"] == true || row["deleted"] != true) && matches(row, &filter["where"])
    });
    rows.sort_by_key(|row| row["id"].to_string());
    rows.truncate(filter["limit"].as_u64().map_or(usize::MAX, |limit| limit as usize));
    Ok(rows.into())
}
