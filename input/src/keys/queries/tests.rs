use super::*;

fn read(meaning: &Meaning, key_type: KeyType, cell: Cell) -> Result<(String, Fit), Fault> {
    let zero = AnyKey::from_bytes(key_type, &[0; 32]);
    let table = zero..=zero;
    let mut queries = Queries::new(meaning, &table);
    // The second lies where the first has left its padding.
    queries.push(cell).and_then(|()| queries.push(cell))?;
    Ok((with_key_type!(key_type, K => AnyKey::of(queries.keys::<K>()[1])).to_string(), queries.fits()[1]))
}

fn of_kind(kind: Kind) -> Meaning {
    Meaning { kind, ..Meaning::default() }
}

#[test]
fn text_that_is_read_quickly_gives_the_key_that_parse_query_does() {
    let time = |dates| Meaning { dates, unit: Unit::NANOS, ..of_kind(Kind::Time) };
    let mut meanings = Vec::from([Kind::Number, Kind::Hex, Kind::Time, Kind::Ip, Kind::Uuid].map(of_kind));
    meanings.extend([Dates::Epoch, Dates::Format("%Y%m%d".into()), Dates::Format("%Y-%d-%m".into())].map(time));
    meanings.push(Meaning { numbered: true, ..of_kind(Kind::Ip) });
    meanings.push(Meaning { decimal: Decimal::Comma, ..Meaning::default() });
    let texts = "0|007|41|19700102|4294967295|4294967296|18446744073709551615|1.2.3.4|200.100.100.100|1970-01-02|x|";
    for (meaning, &key_type) in meanings.iter().flat_map(|it| KeyType::ALL.iter().map(move |key| (it, key))) {
        for text in texts.split('|') {
            let zero = AnyKey::from_bytes(key_type, &[0; 32]);
            let slowly = meaning.parse_query(text, &(zero..=zero)).ok().map(|key| key.to_string());
            let quickly = read(meaning, key_type, Form::String.of(text.as_bytes())).ok();
            let quickly = quickly.filter(|read| read.1 == Fit::Exact).map(|read| read.0);
            assert_eq!(quickly, slowly, "{text} as {key_type}, {meaning:?}");
        }
    }
}

#[test]
fn a_query_that_no_key_equals_lies_after_the_greatest_below_it() {
    use {Fit::*, Form::*, KeyType::*, Kind::Ip};
    let (number, time) = (Kind::Number, Kind::Time);
    for (kind, key_type, cell, key, fit) in [
        (number, I32, Float(-2.5).into(), "-3", After),
        (number, I32, Float(-0.0).into(), "0", Exact),
        (number, U32, Float(-0.5).into(), "0", Below),
        (number, U32, Float(f64::NAN).into(), "0", Below),
        (number, U32, Float(f64::INFINITY).into(), "4294967295", After),
        (number, I64, Integer(1 << 63).into(), "9223372036854775807", After),
        (number, I64, Numeral.of(b"-9007199254740992.5"), "-9007199254740993", After),
        (number, I64, Numeral.of(b"-0.50"), "-1", After),
        (number, I64, Numeral.of(b"7.00"), "7", Exact),
        (number, F32, Integer((1 << 24) + 3).into(), "16777218.0", After),
        (number, F32, Integer(-(1 << 24) - 1).into(), "-16777218.0", After),
        (number, F32, Float(0.1).into(), "0.1", Exact),
        (time, I64, Time(Moment::at(-1, true)).into(), "-1", After),
        (time, I64, String.of(b"1970-01-01T00:00:07.25Z"), "7", After),
        (time, I64, String.of(b" 1 Jan 1970 00:00:07.25"), "7", After),
        (Ip, U32, String.of(b"::ffff:0.0.1.1"), "257", Exact),
        (Ip, U32, String.of(b"::1"), "0", Below),
        (Ip, U32, Bytes.of(&[0x20; 16]), "0", Above),
    ] {
        assert_eq!(read(&of_kind(kind), key_type, cell), Ok((key.into(), fit)), "{}", cell.written());
    }
}

#[test]
fn a_query_of_another_kind_is_refused() {
    for (key_type, cell, what) in [
        (KeyType::I64, Form::Time(Moment::at(0, true)).into(), "a time"),
        (KeyType::U32, Form::Bytes.of(b"12"), "binary"),
        (KeyType::U32, Form::Bool(true).into(), "a boolean"),
        (KeyType::Bytes20, Form::Integer(1).into(), "a number"),
    ] {
        assert!(read(&Meaning::default(), key_type, cell).unwrap_err().contains(what));
    }
}
