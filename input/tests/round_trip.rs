//! Random tables with awkward keys and values, in every format and dialect: each value comes back, or there is an error.
//! Each key is then sent back as a query.

use fastrand::Rng;
use rmi_opt::internal::Options;
use rmi_opt_input::{Dataset, Fit, Form, Queries, Spelling};
use rmi_opt_runtime::internal::ValueType;
use rmi_opt_table::{TableFile, ValueColumn};
use serde_json::json;
use std::net::{Ipv4Addr, Ipv6Addr};

/// A column draws on one of these, or on two. `¦` is between the values.
const VALUES: [&str; 8] = [
    "0¦7¦250¦64500¦9007199254740993¦18446744073709551615¦-3",
    "0.5¦-12.25¦3.10¦7¦0.30000000000000004¦1.250¦100.125",
    "007¦+15555550100¦+0530¦0x1F¦64501_64502¦2E10¦1e-05¦.5¦1.000000000000000001¦'12¦1 000¦1,5¦80,443",
    "255.255.255.128¦10.0.0.1¦2024-01-31¦12:30¦1.2.3¦1-2¦::1",
    "¦NA¦N/A¦null¦-¦.¦NaN",
    "Ulm¦New Town¦Zoë¦東京¦true¦a b c¦O'Neil¦=1+1¦\\¦ padded ",
    "\"¦\"\"¦5\" disk¦\"Alfa\" Ltd¦say \"hi\"¦\"Cee\"¦=\"01\"",
    "a,b¦a;b¦a|b¦a\tb¦a:b¦two\nlines¦x\r\n5,y¦#1¦# 2¦Store # 12¦; c",
];

/// Each key's spelling and the number that it is stored as, ascending.
fn keys(random: &mut Rng, rows: usize) -> Vec<(String, String)> {
    let (kind, mut count) = (random.u8(..14), 0u32);
    let key = |_| {
        count += random.u32(1..28);
        let (n, wide) = (u64::from(count), 0x2001_0db8 << 96 | u128::from(count));
        let same = |text: String| (text.clone(), text);
        match kind {
            0 => same(n.to_string()),
            1 => same((u64::MAX - 999 + n).to_string()),
            2 => same((i64::from(count) - 40).to_string()),
            3 => same(format!("{:?}", f64::from(count) / 4.0 + 0.0625)),
            4 => (Ipv4Addr::from_bits(count << 8).to_string(), (count << 8).to_string()),
            5 => (Ipv6Addr::from_bits(wide).to_string(), wide.to_string()),
            6 => (format!("1970-01-01T00:{:02}:{:02}Z", n / 60, n % 60), n.to_string()),
            7 => (format!("1970-01-01T09:{:02}:{:02}+09:00", n / 60, n % 60), n.to_string()),
            8 => (
                format!("{}/01/1970 00:{:02}", 13 + n / 60, n % 60),
                ((12 + n / 60) * 86_400 + n % 60 * 60).to_string(),
            ),
            9 => (format!("{n:05}"), n.to_string()),
            10 => (format!("{n}.000,05"), format!("{n}000.05")),
            11 => (format!("{n},000.05"), format!("{n}000.05")),
            12 => (format!("C{n:03}FF"), u64::from_str_radix(&format!("C{n:03}FF"), 16).unwrap().to_string()),
            _ => same(format!("ab{n:038x}")),
        }
    };
    (0..rows).map(key).collect()
}

fn column(random: &mut Rng, rows: usize) -> Vec<String> {
    let (kinds, of) = (random.usize(1..3), |kind: usize| VALUES[kind].split('¦'));
    let pool: Vec<_> = (0..kinds).flat_map(|_| of(random.usize(..VALUES.len()))).collect();
    let pool: Vec<_> = (0..random.usize(1..5)).map(|_| pool[random.usize(..pool.len())]).collect();
    (0..rows).map(|_| pool[random.usize(..pool.len())].into()).collect()
}

/// Rows under a header, as some program writes them, and whether that writes the header.
fn text(random: &mut Rng, rows: &[Vec<String>]) -> (Vec<u8>, bool) {
    let (delimiter, has_header) = (random.choice([",", ";", "\t", "|", ", ", " "]).unwrap(), random.bool());
    let (quotes_all, end) = (random.u8(..4) == 0, random.choice(["\n", "\r\n", "\r"]).unwrap());
    let cell = |cell: &String| {
        let is_awkward =
            cell.contains(['"', '\n', '\r', '\t']) || cell.contains(&delimiter[..1]) || cell.trim() != cell;
        match quotes_all || is_awkward || cell.is_empty() && delimiter == " " {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        }
    };
    let lines = rows[usize::from(!has_header)..].iter().map(|row| Vec::from_iter(row.iter().map(cell)).join(delimiter));
    let text = Vec::from_iter(lines).join(end) + if random.bool() { end } else { "" };
    let marked = format!("\u{feff}{text}");
    let bytes = match random.u8(..6) {
        0 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => marked.into_bytes(),
        _ => text.into_bytes(),
    };
    (bytes, has_header)
}

fn json(random: &mut Rng, rows: &[Vec<String>]) -> (Vec<u8>, bool) {
    let (are_objects, has_numbers) = (random.bool(), random.bool());
    let value = |cell: &String| match serde_json::from_str::<serde_json::Number>(cell) {
        Ok(_) if has_numbers && cell.trim() == cell => cell.clone(),
        _ => json!(cell).to_string(),
    };
    let row = |row: &Vec<String>| {
        let fields = rows[0].iter().zip(row).map(|(name, cell)| format!("\"{name}\": {}", value(cell)));
        match are_objects {
            true => format!("{{{}}}", Vec::from_iter(fields).join(", ")),
            false => format!("[{}]", Vec::from_iter(row.iter().map(value)).join(",")),
        }
    };
    let all = Vec::from_iter(rows[1..].iter().map(row));
    let text =
        [all.join("\n"), format!("[{}]", all.join(",")), format!("{{\"n\": 1, \"rows\": [{}]}}", all.join(",\n"))];
    (random.choice(text).unwrap().into_bytes(), are_objects)
}

/// A column as a typed file has it: numbers if all its cells are, and else strings.
enum Typed<'a> {
    Integers(Vec<i64>),
    Floats(Vec<f64>),
    Strings(Vec<&'a str>),
}

fn typed(rows: &[Vec<String>], column: usize) -> Typed<'_> {
    fn all<T: std::str::FromStr + ToString>(cells: &[&str]) -> Option<Vec<T>> {
        cells.iter().map(|&cell| cell.parse().ok().filter(|it: &T| it.to_string() == cell)).collect()
    }
    let cells = Vec::from_iter(rows[1..].iter().map(|row| &*row[column]));
    all(&cells).map(Typed::Integers).or(all(&cells).map(Typed::Floats)).unwrap_or(Typed::Strings(cells))
}

fn numpy(rows: &[Vec<String>]) -> (Vec<u8>, bool) {
    let columns = [0, 1, 2].map(|column| typed(rows, column));
    let entry = |column: &Typed, row: usize| match column {
        Typed::Integers(all) => (">i8", all[row].to_be_bytes().to_vec()),
        Typed::Floats(all) => ("<f8", all[row].to_le_bytes().to_vec()),
        Typed::Strings(all) => {
            ("<U48", all[row].chars().map(u32::from).chain([0; 48]).take(48).flat_map(u32::to_le_bytes).collect())
        }
    };
    let fields: String =
        rows[0].iter().zip(&columns).map(|(name, it)| format!("('{name}', '{}'), ", entry(it, 0).0)).collect();
    let header = format!("{{'descr': [{fields}], 'fortran_order': False, 'shape': ({},), }}\n", rows.len() - 1);
    let data = Vec::from_iter((0..3 * (rows.len() - 1)).flat_map(|i| entry(&columns[i % 3], i / 3).1));
    ([&b"\x93NUMPY\x01\0"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes(), &data].concat(), true)
}

#[cfg(feature = "parquet")]
fn arrow(random: &mut Rng, rows: &[Vec<String>]) -> (Vec<u8>, bool) {
    use arrow_array::{
        ArrayRef, DictionaryArray, Float64Array, Int64Array, RecordBatch, StringViewArray, types::Int8Type,
    };
    use std::sync::Arc;
    let array = |column| -> ArrayRef {
        match typed(rows, column) {
            Typed::Integers(all) => Arc::new(Int64Array::from(all)),
            Typed::Floats(all) => Arc::new(Float64Array::from(all)),
            Typed::Strings(all) if random.bool() => Arc::new(StringViewArray::from(all)),
            Typed::Strings(all) => Arc::new(DictionaryArray::<Int8Type>::from_iter(all)),
        }
    };
    let (batch, mut file) = (RecordBatch::try_from_iter(rows[0].iter().zip((0..3).map(array))).unwrap(), Vec::new());
    if random.bool() {
        let mut writer = parquet::arrow::ArrowWriter::try_new(&mut file, batch.schema(), None).unwrap();
        writer.write(&batch).and_then(|()| writer.close()).unwrap();
    } else {
        let mut writer = arrow_ipc::writer::FileWriter::try_new(&mut file, &batch.schema()).unwrap();
        writer.write(&batch).and_then(|()| writer.finish()).unwrap();
    }
    (file, true)
}

/// Whether a row's value is what was `written`. A number may be spelt otherwise only if a note says so.
fn is_kept(column: &ValueColumn, row: usize, written: &str, notes: &str) -> bool {
    let Some(bits) = column.codes().bits(row) else { return VALUES[4].split('¦').any(|mark| mark == written) };
    let plain = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_string()
    };
    let number = match column.value_type {
        ValueType::Str => return column.strings().get(bits) == written,
        ValueType::F64 => f64::from_bits(bits).to_string(),
        ValueType::U64 => bits.to_string(),
        _ => bits.cast_signed().to_string(),
    };
    let digits = |text: &str| plain(text).replace(|c: char| !c.is_ascii_digit(), "").trim_matches('0').to_string();
    let is_noted = notes.contains("was taken for a number") && digits(&number) == digits(written);
    plain(&number) == plain(written)
        || is_noted
        || written.contains(['e', 'E']) && written.parse::<f64>() == number.parse()
}

/// Whether each key is found again under the stored schema, as it was `written` and as it is printed.
fn are_found_again(table: &Dataset, written: &[(String, String)]) -> bool {
    let schema = TableFile::of(table).unwrap().table.schema;
    let span = table.keys().get(0)..=table.keys().get(written.len() - 1);
    let printed = (0..written.len()).map(|row| schema.key.spell(table.keys().get(row)));
    let mut queries = Queries::new(&schema.key, &span);
    let mut texts = written.iter().map(|key| key.0.clone()).chain(printed);
    texts.all(|text| queries.push(&Form::Bare.of(text.as_bytes())).is_ok())
        && queries.keys::<u8>() == table.keys().as_bytes().repeat(2)
        && queries.fits().iter().all(|&fit| fit == Fit::Exact)
}

#[test]
fn each_key_and_value_comes_back_or_there_is_an_error() {
    const CASES: u64 = 4000;
    let mut errors = 0;
    for seed in 0..CASES {
        let random = &mut Rng::with_seed(seed);
        let (len, key_at) = (random.usize(2..12), random.usize(..3));
        let (keys, values) = (keys(random, len), [column(random, len), column(random, len)]);
        let mut rows = vec![vec!["first".to_string(), "second".into()]];
        rows.extend((0..len).map(|row| vec![values[0][row].clone(), values[1][row].clone()]));
        let spelt = ["key"].into_iter().chain(keys.iter().map(|key| &*key.0));
        rows.iter_mut().zip(spelt).for_each(|(row, key)| row.insert(key_at, key.into()));
        let (file, has_names) = match random.u8(..8) {
            0 => numpy(&rows),
            1 | 2 => json(random, &rows),
            #[cfg(feature = "parquet")]
            3 => arrow(random, &rows),
            _ => text(random, &rows),
        };
        let by_name = has_names && random.bool();
        let name =
            |name| if by_name { name } else { ["1", "2", "3"][rows[0].iter().position(|it| it == name).unwrap()] };
        let words = ["--column", name("key"), "--value", name("first"), "--value", name("second")].map(String::from);
        let Ok(table) = Dataset::parse(&file, "t", &Options::from_words(&words).reading) else {
            errors += 1;
            continue;
        };
        let notes = Vec::from_iter(table.notes.iter().map(|note| &*note.text)).join("\n");
        let case = format!("seed {seed}: {:?} {words:?}\n{notes}", String::from_utf8_lossy(&file));
        // A line that starts as a comment does is one, whatever follows.
        if rows.iter().flatten().any(|cell| cell.starts_with(['#', ';'])) && notes.contains("for comments") {
            errors += 1;
            continue;
        }
        let read = (0..table.identity.len).map(|row| table.keys().get(row).to_string());
        assert_eq!(Vec::from_iter(read), Vec::from_iter(keys.iter().map(|key| &*key.1)), "{case}");
        assert!(are_found_again(&table, &keys), "{case}");
        for (column, written) in table.columns.iter().zip(&values) {
            let lost = (0..len).find(|&row| !is_kept(column, row, &written[row], &notes));
            assert_eq!(lost.map(|row| &written[row]), None, "{case}");
        }
    }
    assert!(errors < CASES / 10, "{errors} errors");
}
