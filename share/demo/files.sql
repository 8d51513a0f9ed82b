-- Draws the demo's small files: a title page as PDF, and a book cover as JPEG.

-- One page with a line for each text. Characters outside ASCII become "?".
create function demo.pdf(lines text[]) returns bytea language plpgsql as $$
declare
    drawing  text := (select 'BT /F1 14 Tf 24 TL 60 740 Td '
                             || string_agg(format('(%s) Tj T*', regexp_replace(
                                    regexp_replace(line, '[^ -~]', '?', 'g'), '[()\\]', '\\\&', 'g')), ' ')
                             || ' ET'
                      from unnest(lines) line);
    objects  text[] := array[
        '<</Type/Catalog/Pages 2 0 R>>',
        '<</Type/Pages/Kids[3 0 R]/Count 1>>',
        '<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R/Resources<</Font<</F1 5 0 R>>>>>>',
        format(E'<</Length %s>>\nstream\n%s\nendstream', length(drawing), drawing),
        '<</Type/Font/Subtype/Type1/BaseFont/Times-Roman>>'];
    document text := E'%PDF-1.4\n';
    offsets  text := E'xref\n0 6\n0000000000 65535 f \n';
begin
    for number in 1..5 loop
        offsets := offsets || lpad(length(document)::text, 10, '0') || E' 00000 n \n';
        document := document || format(E'%s 0 obj\n%s\nendobj\n', number, objects[number]);
    end loop;
    return convert_to(document || offsets || E'trailer\n<</Size 6/Root 1 0 R>>\nstartxref\n' || length(document)
                      || E'\n%%EOF\n', 'UTF8');
end $$;

-- A label on cloth whose colour follows from the seed, 144 by 192 pixels. Each block of 8 by 8 has one colour, so
-- it is a single coefficient: the size of its difference from the last in 4 bits, that difference, and a 0 to end.
create function demo.cover(seed text) returns bytea language sql as $$
    with block as (
        select y, x, channel,
               case when y between 5 and 11 and x between 3 and 14 and not (y in (7, 9) and x between 5 and 12)
                    then (array[115, -10, 5])[channel]
                    else get_byte(sha256(convert_to(seed, 'UTF8')), channel) % 64 - (array[70, 32, 32])[channel]
               end as level
        from generate_series(0, 23) y, generate_series(0, 17) x, generate_series(1, 3) channel
    ), step as (
        select y, x, channel, level - lag(level, 1, 0) over (partition by channel order by y, x) as difference
        from block
    ), scan as (
        select string_agg(size::bit(4)::text || right((difference - (difference < 0)::int)::bit(12)::text, size) || '0',
                          '' order by y, x, channel) as bits
        from step, length(ltrim(abs(difference)::bit(12)::text, '0')) size
    )
    select decode('ffd8'
                  || 'ffdb004300' || repeat('08', 64) -- quantisation, such that a coefficient is a level
                  || 'ffc000110800c0009003011100021100031100' -- the size, and three channels
                  || 'ffc4001f000000000c' || repeat('00', 12) || '000102030405060708090a0b' -- the codes of sizes
                  || 'ffc400141001' || repeat('00', 16) -- the code that ends a block
                  || 'ffda000c03010002000300003f00'
                  || string_agg(replace(lpad(to_hex(rpad(byte[1], 8, '1')::bit(8)::int), 2, '0'), 'ff', 'ff00'), ''
                                order by place)
                  || 'ffd9', 'hex')
    from scan, regexp_matches(bits, '.{1,8}', 'g') with ordinality as split (byte, place)
$$;
