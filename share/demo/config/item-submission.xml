<?xml version="1.0" encoding="UTF-8"?>
<!-- Which form each collection uses. -->
<item-submission>
  <submission-map>
    <name-map collection-handle="default" submission-name="traditional"/>
    <name-map collection-entity-type="Person" submission-name="Person"/>
  </submission-map>

  <step-definitions>
    <step-definition id="work" mandatory="true">
      <heading>submit.progressbar.describe.stepone</heading>
      <processing-class>org.dspace.app.rest.submit.step.DescribeStep</processing-class>
      <type>submission-form</type>
    </step-definition>
    <step-definition id="person" mandatory="true">
      <heading>submit.progressbar.describe.stepone</heading>
      <processing-class>org.dspace.app.rest.submit.step.DescribeStep</processing-class>
      <type>submission-form</type>
    </step-definition>
  </step-definitions>

  <submission-definitions>
    <submission-process name="traditional">
      <step id="work"/>
    </submission-process>
    <submission-process name="Person">
      <step id="person"/>
    </submission-process>
  </submission-definitions>
</item-submission>
