<?xml version="1.0" encoding="UTF-8"?>
<!-- The fields that describe a work or a person, and the lists from which their values are chosen. -->
<input-forms>
  <form-definitions>
    <form name="work">
      <row>
        <field>
          <dc-schema>dc</dc-schema>
          <dc-element>title</dc-element>
          <repeatable>false</repeatable>
          <label>Title</label>
          <input-type>onebox</input-type>
          <hint/>
          <required>Give the title.</required>
        </field>
      </row>
      <row>
        <field>
          <dc-schema>dc</dc-schema>
          <dc-element>contributor</dc-element>
          <dc-qualifier>author</dc-qualifier>
          <repeatable>true</repeatable>
          <label>Author</label>
          <input-type>onebox</input-type>
          <hint/>
        </field>
      </row>
      <row>
        <field>
          <dc-schema>dc</dc-schema>
          <dc-element>date</dc-element>
          <dc-qualifier>issued</dc-qualifier>
          <repeatable>false</repeatable>
          <label>Year</label>
          <input-type>date</input-type>
          <hint/>
        </field>
      </row>
      <row>
        <field>
          <dc-schema>dc</dc-schema>
          <dc-element>type</dc-element>
          <repeatable>false</repeatable>
          <label>Type</label>
          <input-type value-pairs-name="common_types">dropdown</input-type>
          <hint/>
        </field>
      </row>
      <row>
        <field>
          <dc-schema>dc</dc-schema>
          <dc-element>language</dc-element>
          <dc-qualifier>iso</dc-qualifier>
          <repeatable>false</repeatable>
          <label>Language</label>
          <input-type value-pairs-name="common_iso_languages">dropdown</input-type>
          <hint/>
        </field>
      </row>
      <row>
        <field>
          <dc-schema>dc</dc-schema>
          <dc-element>subject</dc-element>
          <dc-qualifier>classification</dc-qualifier>
          <repeatable>true</repeatable>
          <label>Subject</label>
          <input-type>onebox</input-type>
          <hint/>
          <vocabulary>subjects</vocabulary>
        </field>
      </row>
    </form>
    <form name="person">
      <row>
        <field>
          <dc-schema>person</dc-schema>
          <dc-element>familyName</dc-element>
          <repeatable>false</repeatable>
          <label>Family name</label>
          <input-type>onebox</input-type>
          <hint/>
          <required>Give the family name.</required>
        </field>
      </row>
      <row>
        <field>
          <dc-schema>person</dc-schema>
          <dc-element>givenName</dc-element>
          <repeatable>false</repeatable>
          <label>Given name</label>
          <input-type>onebox</input-type>
          <hint/>
        </field>
      </row>
      <row>
        <field>
          <dc-schema>person</dc-schema>
          <dc-element>knowsLanguage</dc-element>
          <repeatable>true</repeatable>
          <label>Language</label>
          <input-type value-pairs-name="common_iso_languages">dropdown</input-type>
          <hint/>
        </field>
      </row>
    </form>
  </form-definitions>

  <form-value-pairs>
    <value-pairs value-pairs-name="common_types" dc-term="dc_type">
      <pair><displayed-value>Article</displayed-value><stored-value>Article</stored-value></pair>
      <pair><displayed-value>Book</displayed-value><stored-value>Book</stored-value></pair>
      <pair><displayed-value>Book chapter</displayed-value><stored-value>Book chapter</stored-value></pair>
      <pair><displayed-value>Map</displayed-value><stored-value>Map</stored-value></pair>
      <pair><displayed-value>Musical score</displayed-value><stored-value>Musical score</stored-value></pair>
      <pair><displayed-value>Thesis</displayed-value><stored-value>Thesis</stored-value></pair>
      <pair><displayed-value>Other</displayed-value><stored-value>Other</stored-value></pair>
    </value-pairs>
    <value-pairs value-pairs-name="common_iso_languages" dc-term="language_iso">
      <pair><displayed-value>English</displayed-value><stored-value>en</stored-value></pair>
      <pair><displayed-value>Deutsch</displayed-value><stored-value>de</stored-value></pair>
      <pair><displayed-value>Français</displayed-value><stored-value>fr</stored-value></pair>
      <pair><displayed-value>Italiano</displayed-value><stored-value>it</stored-value></pair>
      <pair><displayed-value>Latina</displayed-value><stored-value>la</stored-value></pair>
      <pair><displayed-value>Norsk</displayed-value><stored-value>no</stored-value></pair>
      <pair><displayed-value>Русский</displayed-value><stored-value>ru</stored-value></pair>
      <pair><displayed-value>日本語</displayed-value><stored-value>ja</stored-value></pair>
    </value-pairs>
  </form-value-pairs>
</input-forms>
