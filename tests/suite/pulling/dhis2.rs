//! DHIS2's habits: pages by offset, one programme at a time, relationships inside entities, and times in UTC−5 with no offset.

use serde_json::{Value, json};

use super::world::{BASIC, Link, Request, Standing, World, iso, millis};

const OFFSET: i64 = -5 * 3_600_000;

fn local(time: i64) -> String {
    iso(time + OFFSET).replace('Z', "")
}

pub fn answer(world: &mut World, request: &Request) -> Result<Value, u16> {
    world.admit(request.authorization == BASIC)?;
    let asked = |name: &str| request.query.get(name).map(String::as_str);
    match request.path.as_str() {
        "/api/system/info" => return Ok(json!({"serverDate": local(world.now)})),
        "/api/organisationUnits" => {
            return Ok(json!({"organisationUnits": [{"id": "d1", "name": world.district}]}));
        }
        "/api/potentialDuplicates" => return Ok(json!({"potentialDuplicates": []})),
        "/api/tracker/trackedEntities" if asked("programStatus") == Some("ACTIVE") => {
            return Ok(json!({"pager": {"total": world.cases()}}));
        }
        "/api/tracker/trackedEntities" if asked("programStatus").is_some() => {
            return Ok(json!({"pager": {"total": 0}}));
        }
        "/api/tracker/trackedEntities" => {}
        _ => return Err(404),
    }
    let is_for_cases = asked("program") == Some("prCases0001");
    let end = |at: usize| json!({"trackedEntity": {"trackedEntity": world.people[at].id}});
    let relationship = |link: &Link| {
        let [from, to] = link.ends.map(end);
        json!({"relationship": link.id, "createdAt": iso(world.day), "deleted": link.is_deleted, "from": from, "to": to})
    };
    let mut rows = Vec::new();
    for (at, person) in world.people.iter().enumerate() {
        let links = || world.links.iter().filter(|link| link.ends.contains(&at));
        let updated = links().map(|link| link.changed).fold(person.changed, i64::max);
        let is_enrolled = if is_for_cases { person.standing != Standing::Contact } else { at >= 15 };
        let is_wanted = asked("trackedEntities").is_none_or(|ids| ids.contains(&person.id))
            && asked("updatedAfter").is_none_or(|time| updated + OFFSET >= millis(time))
            && asked("updatedBefore").is_none_or(|time| updated + OFFSET < millis(time));
        let enrolment = json!({
            "program": asked("program"), "enrolledAt": iso(world.day).replace('Z', ""), "status": "ACTIVE",
            "deleted": is_for_cases && person.standing == Standing::Discarded,
        });
        rows.extend((is_enrolled && is_wanted).then(|| json!({
            "trackedEntity": person.id, "updatedAt": local(updated), "deleted": person.is_deleted, "orgUnit": "d1",
            "attributes": [{"attribute": "atName00001", "value": "Surname"}, {"attribute": "atId0000001", "value": format!("V-{at}")}],
            "enrollments": [enrolment], "relationships": Vec::from_iter(links().map(relationship)),
        })));
    }
    rows.sort_by_key(|row| row["updatedAt"].to_string());
    let [page, size] =
        ["page", "pageSize"].map(|name| asked(name).map_or(1, |number| number.parse().unwrap()));
    Ok(
        json!({"pager": {"page": page}, "trackedEntities": Vec::from_iter(rows.into_iter().skip((page - 1) * size).take(size))}),
    )
}
