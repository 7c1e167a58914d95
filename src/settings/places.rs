//! Tells from an attribute's name that it says where people live.
//!
//! The values cannot tell: linked cases share their city as often as the hospital that infected them.

use crate::model::text::words;

const AREAS: &str = "country province state region county district subdistrict city town township village \
    municipality commune community borough parish prefecture chiefdom neighbourhood neighborhood suburb locality \
    postcode postal zip zipcode residence address area admin adm lga woreda kebele barangay tehsil governorate \
    pais provincia estado departamento municipio comuna ciudad localidad barrio distrito canton entidad residencia \
    cidade bairro uf concelho freguesia regiao pays departement ville quartier arrondissement \
    land bundesland kreis landkreis stadt gemeinde bezirk wohnort plz regione comune provincie gemeente \
    provinsi kabupaten kota kecamatan страна область район город";

/// Written without spaces, so they are looked for inside a name.
const UNSPACED_AREAS: [&str; 14] = [
    "居住",
    "住所",
    "住址",
    "都道府県",
    "市区町村",
    "市町村",
    "省份",
    "城市",
    "区县",
    "地区",
    "거주",
    "시도",
    "시군구",
    "지역",
];

/// A "country of infection" is somewhere that people went.
const ELSEWHERE: &str = "infection infected exposure exposed travel travelled traveled visit visited origin birth \
    work workplace school hospital infeccion contagio viaje viagem voyage";

pub fn names_a_residence(attribute: &str) -> bool {
    let words = words(attribute);
    let has_one_of =
        |list: &str| list.split_whitespace().any(|listed| words.iter().any(|word| word == listed));
    let is_area = has_one_of(AREAS) || UNSPACED_AREAS.iter().any(|area| attribute.contains(area));
    is_area && !has_one_of(ELSEWHERE)
}

#[cfg(test)]
mod tests {
    use super::names_a_residence;

    #[test]
    fn areas_are_places_unless_people_only_went_there() {
        for place in ["city", "Home District", "adm2_name", "healthRegion", "Município", "患者_居住地"]
        {
            assert!(names_a_residence(place), "{place}");
        }
        for other in ["hospital", "ward", "ethnicity", "country_of_infection", "Travel country", "statement"]
        {
            assert!(!names_a_residence(other), "{other}");
        }
    }
}
