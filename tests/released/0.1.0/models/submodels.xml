<?xml version="1.0" encoding="UTF-8"?>
<!-- Created by libAntimony version v3.3.0 with libSBML version 5.21.2. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="whole" id="whole">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: scale 3</code></p>
    </notes>
    <annotation>
      <regir:regir xmlns:regir="urn:sbml-regir:1">
        <regir:scale value="3"/>
      </regir:regir>
    </annotation>
    <listOfCompartments>
      <compartment sboTerm="SBO:0000410" id="default_compartment" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="one_A" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="two_A" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="one_k" value="1" constant="true"/>
      <parameter id="one_s" value="4" constant="true"/>
      <parameter id="two_k" value="1" constant="true"/>
      <parameter id="two_s" value="1.5" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction metaid="whole.one_J" id="one_J" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait gamma(shape=one_s)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="gamma" shape="one_s"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="one_A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> one_k </ci>
              <ci> one_A </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction metaid="whole.two_J" id="two_J" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait gamma(shape=two_s)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="gamma" shape="two_s"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="two_A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> two_k </ci>
              <ci> two_A </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
