-- Draws the demo's small files: a title page as PDF, and a book cover as PNG.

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

create function demo.png_chunk(type text, data bytea) returns bytea language plpgsql as $$
declare
    body bytea := convert_to(type, 'UTF8') || data;
    ones bigint := 2 ^ 32 - 1;
    crc  bigint := ones;
begin
    for at in 0..length(body) - 1 loop
        crc := crc # get_byte(body, at);
        for round in 1..8 loop
            crc := (crc >> 1) # ((crc & 1) * 3988292384); -- CRC-32's polynomial, reversed
        end loop;
    end loop;
    return int4send(length(data)) || body || substring(int8send(crc # ones) from 5);
end $$;

-- 48 by 64 pixels in two colours: a label on cloth whose colour follows from the seed.
create function demo.cover(seed text) returns bytea language sql as $$
    with picture as (
        select string_agg(case when y in (12, 13, 30, 31) then '\x0003ffffffffc0'
                               when y in (18, 19, 24, 25) then '\x00030ffffff0c0'
                               when y between 12 and 31 then '\x000300000000c0'
                               else '\x00000000000000' end::bytea, '' order by y) as pixels
        from generate_series(0, 63) y
    ), adler as (
        select (448 + sum((448 - at) * get_byte(pixels, at))) % 65521 * 65536
               + (1 + sum(get_byte(pixels, at))) % 65521 as checksum
        from picture, generate_series(0, 447) at
    )
    select '\x89504e470d0a1a0a'::bytea
           || demo.png_chunk('IHDR', int4send(48) || int4send(64) || '\x0103000000')
           || demo.png_chunk('PLTE', decode(regexp_replace(left(md5(seed), 3), '.', '\&0', 'g') || 'fdf6e3', 'hex'))
           -- zlib's header, and one stored block of 448 bytes
           || demo.png_chunk('IDAT', '\x780101c0013ffe' || pixels || substring(int8send(checksum) from 5))
           || demo.png_chunk('IEND', '')
    from picture, adler
$$;
