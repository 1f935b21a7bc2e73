//! Pages that no ordinary writer makes, put together by hand.

use polars_parquet_format::SchemaElement;

use super::*;

const MOST_BYTES: usize = 1 << 20;

fn leaf(physical: Type, present_level: i16) -> Leaf {
    let name = String::from("a");
    let schema =
        SchemaElement::new(physical, 4, None, name.clone(), None, None, None, None, None, None);
    Leaf { name, schema, present_level, is_in_list: false }
}

/// The number of values in `pages`, or why they are refused.
fn decode(physical: Type, present_level: i16, pages: Vec<Page>) -> Result<usize, String> {
    let leaf = leaf(physical, present_level);
    let count = || {
        let (mut decoder, mut values) = (Decoder::new(&leaf, MOST_BYTES)?, 0);
        for page in pages {
            decoder.accept(&leaf, page)?;
            while decoder.has_rows() {
                values += decoder.decode(1000)?.1.len();
            }
        }
        io::Result::Ok(values)
    };
    count().map_err(|error| error.to_string())
}

fn data(encoding: StatedEncoding, rows: usize, bytes: &[u8]) -> Page {
    Page::Data(DataPage { rows, encoding, bytes: bytes.to_vec(), values_start: 0 })
}

#[track_caller]
fn check_refused(physical: Type, pages: Vec<Page>, says: &str) {
    let refusal = decode(physical, 0, pages).unwrap_err();
    assert!(refusal.contains(says), "{refusal}");
}

/// A list of `count` lengths that start at `first` and rise by `step`, in a few bytes.
fn lengths(count: u64, first: u64, step: u64) -> Vec<u8> {
    let varint = |number: u64| {
        let last = number.max(1).ilog2() / 7;
        (0..=last).map(move |at| (number >> (7 * at)) as u8 & 0x7f | u8::from(at < last) << 7)
    };
    [1 << 41, 1, count, 2 * first, 2 * step, 0].into_iter().flat_map(varint).collect()
}

#[test]
fn a_list_of_lengths_cannot_ask_for_more_than_its_page() {
    let (plain, shared) =
        (StatedEncoding::DELTA_LENGTH_BYTE_ARRAY, StatedEncoding::DELTA_BYTE_ARRAY);
    let (few, many) = (lengths(5, 0, 0), lengths(1 << 40, 0, 0));
    assert_eq!(decode(Type::BYTE_ARRAY, 0, vec![data(plain, 5, &few)]), Ok(5));
    assert_eq!(decode(Type::BYTE_ARRAY, 0, vec![data(shared, 5, &few.repeat(2))]), Ok(5));
    check_refused(Type::BYTE_ARRAY, vec![data(plain, 5, &many)], "damaged");
    for lists in [[&many[..], &few], [&few, &many], [&few, &lengths(4, 0, 0)]] {
        check_refused(Type::BYTE_ARRAY, vec![data(shared, 5, &lists.concat())], "damaged");
    }
    let page = data(plain, 1 << 30, &lengths(1 << 30, 0, 0));
    check_refused(Type::BYTE_ARRAY, vec![page], "a page takes 4096 MB");
}

#[test]
fn strings_that_each_repeat_the_last_cannot_fill_the_memory() {
    let page = |rows: u64| {
        let bytes = [lengths(rows, 0, 1), lengths(rows, 1, 0), vec![b'a'; rows as usize]];
        vec![data(StatedEncoding::DELTA_BYTE_ARRAY, rows as usize, &bytes.concat())]
    };
    assert_eq!(decode(Type::BYTE_ARRAY, 0, page(1000)), Ok(1000));
    check_refused(Type::BYTE_ARRAY, page(50_000), "smaller row groups");
}

#[test]
fn a_dictionary_is_held_to_its_bytes_and_to_the_limit() {
    let dictionary = |count, bytes| Page::Dictionary { count, bytes: vec![0; bytes] };
    // Indices of one bit: a run of five ones.
    let indices = || data(StatedEncoding::RLE_DICTIONARY, 5, &[1, 10, 1]);
    assert_eq!(decode(Type::INT32, 0, vec![dictionary(2, 8), indices()]), Ok(5));
    check_refused(Type::INT32, vec![dictionary(1, 4), indices()], "damaged");
    check_refused(Type::INT32, vec![dictionary(2, 7), indices()], "damaged");
    check_refused(Type::INT32, vec![indices()], "damaged");
    check_refused(Type::INT32, vec![dictionary(1, 4), dictionary(1, 4)], "damaged");
    check_refused(Type::BOOLEAN, vec![dictionary(9, 1)], "damaged");
    check_refused(Type::BYTE_ARRAY, vec![dictionary(50_000, 200_000)], "smaller row groups");
}

#[test]
fn values_must_fill_their_page() {
    let split = |bytes: &[u8]| vec![data(StatedEncoding::BYTE_STREAM_SPLIT, 2, bytes)];
    assert_eq!(decode(Type::FLOAT, 0, split(&[0; 8])), Ok(2));
    check_refused(Type::FLOAT, split(&[0; 4]), "damaged");
    // Three rows, of which the last is null, and bytes for three values.
    let bytes = [&[2, 0, 0, 0, 3, 0b011][..], &[0; 12]].concat();
    let encoding = StatedEncoding::BYTE_STREAM_SPLIT;
    let page = DataPage { rows: 3, encoding, bytes, values_start: 6 };
    assert_eq!(decode(Type::FLOAT, 1, vec![Page::Data(page)]), Err("a page is damaged".into()));
    check_refused(Type::BYTE_ARRAY, vec![data(StatedEncoding::PLAIN, 1, &[1, 0])], "damaged");
    check_refused(Type::FLOAT, vec![data(StatedEncoding(10), 1, &[0])], "number 10");
}

#[test]
fn a_page_of_nulls_needs_no_values() {
    for encoding in [StatedEncoding::RLE_DICTIONARY, StatedEncoding::DELTA_BINARY_PACKED] {
        let bytes = vec![2, 0, 0, 0, 10, 0];
        let page = DataPage { rows: 5, encoding, bytes, values_start: 6 };
        assert_eq!(decode(Type::INT64, 1, vec![Page::Data(page)]), Ok(0));
    }
}

#[test]
fn differences_of_32_bit_integers_may_take_33_bits() {
    let leaf = leaf(Type::INT32, 0);
    let mut decoder = Decoder::new(&leaf, MOST_BYTES).unwrap();
    // Two values from 0, with a least difference of -1, and one of 2^32 + 8 beyond that.
    let bytes = [&[0x80, 1, 4, 2, 0, 1, 33, 0, 0, 0, 8, 0, 0, 0, 1][..], &[0; 127]].concat();
    decoder.accept(&leaf, data(StatedEncoding::DELTA_BINARY_PACKED, 2, &bytes)).unwrap();
    let values = values::interpret(&leaf.schema, decoder.decode(2).unwrap().1).unwrap();
    assert_eq!(values, instep_ingest::Column::Integer(vec![0, 7]));
}

#[test]
fn zeros_may_follow_strings_of_one_length() {
    // Three rows, of which the last is null.
    let page = |spare: u8| {
        let bytes = [&[2, 0, 0, 0, 3, 0b011][..], b"LEFTLEFT", &[spare; 8]].concat();
        let page = DataPage { rows: 3, encoding: StatedEncoding::PLAIN, bytes, values_start: 6 };
        decode(Type::FIXED_LEN_BYTE_ARRAY, 1, vec![Page::Data(page)])
    };
    assert_eq!(page(0), Ok(2));
    assert!(page(1).is_err());
}
