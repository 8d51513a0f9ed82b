<?xml version="1.0" encoding="UTF-8"?>
<!-- The subjects under which the demo's works are classed. -->
<node id="subjects" label="Subjects">
  <isComposedBy>
    <node id="literature" label="Literature">
      <isComposedBy>
        <node id="childrens-stories" label="Children's stories"/>
        <node id="drama" label="Drama"/>
        <node id="fiction" label="Fiction">
          <isComposedBy>
            <node id="gothic-fiction" label="Gothic fiction"/>
            <node id="sea-stories" label="Sea stories"/>
          </isComposedBy>
        </node>
        <node id="poetry" label="Poetry"/>
      </isComposedBy>
    </node>
    <node id="science" label="Science">
      <isComposedBy>
        <node id="astronomy" label="Astronomy"/>
        <node id="biology" label="Biology">
          <isComposedBy>
            <node id="evolution" label="Evolution"/>
            <node id="heredity" label="Heredity"/>
          </isComposedBy>
        </node>
        <node id="chemistry" label="Chemistry"/>
        <node id="mathematics" label="Mathematics">
          <isComposedBy>
            <node id="logic" label="Logic"/>
          </isComposedBy>
        </node>
        <node id="physics" label="Physics"/>
      </isComposedBy>
    </node>
    <node id="society" label="Society">
      <isComposedBy>
        <node id="economics" label="Economics"/>
        <node id="libraries" label="Libraries"/>
        <node id="philosophy" label="Philosophy"/>
        <node id="slavery" label="Slavery"/>
        <node id="womens-rights" label="Women's rights"/>
      </isComposedBy>
    </node>
  </isComposedBy>
</node>
