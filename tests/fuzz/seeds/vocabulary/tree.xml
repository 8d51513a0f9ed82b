<node id="r" label="a::b"><isComposedBy><node id="1" label="B" selectable="false"><hasNote>n</hasNote><isComposedBy><node label="ab"/></isComposedBy></node></isComposedBy></node>
